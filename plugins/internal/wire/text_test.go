package wire

import "testing"

func TestPrintable(t *testing.T) {
	for words, want := range map[string]string{
		"\x1b[1;31mred\x1b[0m":   "red",
		"\x1b]0;a title\aafter":  "after",
		"\x1bcreset":             " creset",
		"50%\r60%\b\u009b\u202e": "50% 60%   ",
		"a\tβ\n価格":               "a\tβ\n価格",
		"\x9b2J":                 "\uFFFD2J",
	} {
		if got := Printable(words); got != want {
			t.Errorf("%q became %q, want %q", words, got, want)
		}
	}
}
