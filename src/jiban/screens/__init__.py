"""The pages, dialogs and widgets of the operator's screen."""
