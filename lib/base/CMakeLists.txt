mcaloha_library(base USES fmt::fmt)
