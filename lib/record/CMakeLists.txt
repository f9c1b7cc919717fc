mcaloha_library(record USES mcaloha-base nlohmann_json::nlohmann_json Volk::volk)
