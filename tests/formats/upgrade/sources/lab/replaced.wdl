version 1.0

workflow replaced { call step }

task step { command <<< true >>> }
