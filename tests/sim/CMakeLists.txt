mcaloha_gtest(sim USES mcaloha-sim)
mcaloha_pytest(sim)
