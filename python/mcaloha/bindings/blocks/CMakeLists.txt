mcaloha_extension(_blocks USES nlohmann_json::nlohmann_json)
