mcaloha_pytest(usrp)
