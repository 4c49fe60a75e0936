samples: [SRR0000001, SRR0000002]
aligner: bowtie2
peaks:
  caller: macs2
