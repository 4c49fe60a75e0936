version 1.0

workflow align {
  input { Boolean thorough = true }
  if (thorough) { call full_aligner }
  if (!thorough) { call sketcher }
}

task full_aligner { command <<< true >>> }
task sketcher { command <<< true >>> }
