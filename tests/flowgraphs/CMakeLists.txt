mcaloha_pytest(flowgraphs)
