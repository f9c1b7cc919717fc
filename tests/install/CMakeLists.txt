mcaloha_pytest(install)
