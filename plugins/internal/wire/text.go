package wire

import (
	"regexp"
	"strings"
	"unicode"
)

var (
	address = regexp.MustCompile(`\b0x[0-9a-fA-F]{6,}\b`)
	// escapeCode matches a terminal's control sequences, such as colours, and its commands, such as a title.
	escapeCode = regexp.MustCompile(`\x1b(\[[0-?]*[ -/]*[@-~]|\][^\a\x1b\n]*(\a|\x1b\\))`)
)

// text makes a string fit for protobuf, which carries only UTF-8.
func text(s string) string { return strings.ToValidUTF8(s, "\uFFFD") }

// Printable makes a plugin's words harmless to a terminal. It drops escape codes,
// and turns any other control but a tab or a newline into a space.
func Printable(words string) string {
	return strings.Map(func(r rune) rune {
		if r != '\t' && r != '\n' && unicode.In(r, unicode.Cc, unicode.Bidi_Control) {
			return ' '
		}
		return r
	}, escapeCode.ReplaceAllString(words, ""))
}

// OneLine makes a plugin's words fit for a results file: short, on one line, and
// without memory addresses, which change from run to run.
func OneLine(words string) string {
	const longest = 300
	words = strings.Join(strings.Fields(Printable(words)), " ")
	switch line := []rune(address.ReplaceAllString(words, "0x…")); {
	case len(line) == 0:
		return "no cause given"
	case len(line) > longest:
		return string(line[:longest]) + "…"
	default:
		return string(line)
	}
}
