from robgraph_ui.common.shell import navigation

navigation().run()
