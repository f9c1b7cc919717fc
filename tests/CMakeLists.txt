find_package(GTest REQUIRED)
find_package(rapidcheck REQUIRED)
include(GoogleTest)

mcaloha_add_subfolders(benchmarks)
