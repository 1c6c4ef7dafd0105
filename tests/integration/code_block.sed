# Prints the code block of an scdoc page, without scdoc's escapes.
/^```/,/^```/ {
	/^```/d
	s/\\\\/\\/g
	p
}
