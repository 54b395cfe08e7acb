from robgraph_ui.shell import navigation

navigation().run()
