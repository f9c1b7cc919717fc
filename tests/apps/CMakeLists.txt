mcaloha_pytest(apps)
