mcaloha_library(air USES mcaloha-base mcaloha-config gnuradio::gnuradio-fft hwy::hwy
    Threads::Threads)
