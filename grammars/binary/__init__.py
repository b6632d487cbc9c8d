"""Binary layouts, as construct structs that both parse and build."""
