version 1.0

workflow deleted { call step }

task step { command <<< true >>> }
