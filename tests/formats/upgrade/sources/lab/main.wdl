version 1.0

import "align.wdl" as lib

workflow quick_look {
  call lib.align { input: thorough = false }
}
