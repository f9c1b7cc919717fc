mcaloha_library(air USES mcaloha-base hwy::hwy)
