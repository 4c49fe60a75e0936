version 1.0

workflow count { call counter }

task counter { command <<< true >>> }
