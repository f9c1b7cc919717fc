mcaloha_pytest(loopback)
