mcaloha_pytest(lab)
