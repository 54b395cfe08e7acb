from robgraph_ui.frame.shell import navigation

navigation().run()
