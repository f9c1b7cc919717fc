mcaloha_add_subfolders()
