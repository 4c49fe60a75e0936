version 1.0

workflow taken { call step }

task step { command <<< true >>> }
