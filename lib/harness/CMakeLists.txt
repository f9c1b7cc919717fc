mcaloha_library(harness USES mcaloha-blocks mcaloha-record mcaloha-sim)
