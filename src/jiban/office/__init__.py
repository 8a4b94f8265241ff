"""The office: it receives the laptops' journals and shows them on a web page. Start at ``server``."""
