package frozen

import (
	"bufio"
	"bytes"
	"encoding/csv"
	"errors"
	"fmt"
	"io"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/transform"
)

// lineError is a fault at a line of the file.
type lineError struct {
	line   int
	reason string
}

func (e lineError) Error() string { return fmt.Sprintf("line %d: %s", e.line, e.reason) }

func errorAt(line int, format string, args ...any) error {
	return lineError{line, fmt.Sprintf(format, args...)}
}

// sheet reads a CSV file as spreadsheets save it: in UTF-8 or UTF-16, with commas,
// semicolons or tabs, with lines above the header, and with decimal points or commas.
type sheet struct {
	reader *csv.Reader
	// header has the names in lower case, with _ for a space.
	header []string
	// above counts the lines above the header, and line is that of the last row.
	above, line int
	// mark is the decimal mark, from the first number that shows it.
	mark byte
}

// firstColumn matches the name of a column that every table of strategies or policies has.
var firstColumn = regexp.MustCompile(`(?i)(^|[,;\t|])[ "]*(action|offset)([ _]?1)?[ "]*([,;\t|]|\s*$)`)

const maxLinesAbove = 100

func newSheet(file io.Reader) (*sheet, error) {
	text := bufio.NewReaderSize(decoded(file), 1<<16)
	if start, _ := text.Peek(4); string(start) == "PK\x03\x04" || string(start) == "\xd0\xcf\x11\xe0" {
		return nil, errors.New("this is a workbook; save it as CSV")
	}
	for above := range maxLinesAbove {
		line, err := text.ReadString('\n')
		if firstColumn.MatchString(line) {
			s := &sheet{above: above, reader: csv.NewReader(io.MultiReader(strings.NewReader(line), text))}
			return s, s.readHeader(line)
		}
		if errors.Is(err, io.EOF) {
			break
		} else if err != nil {
			return nil, err
		}
	}
	return nil, errors.New("there is no header with a column action_1; it should read variant,replication,agent,state_1,…,action_1,…")
}

// decoded gives UTF-8 with \n at the end of each line.
func decoded(file io.Reader) io.Reader {
	raw := bufio.NewReader(file)
	var fallback transform.Transformer = transform.Nop
	switch start, _ := raw.Peek(2); bytes.IndexByte(start, 0) {
	case 0:
		fallback = unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM).NewDecoder()
	case 1:
		fallback = unicode.UTF16(unicode.LittleEndian, unicode.IgnoreBOM).NewDecoder()
	}
	return &lineEnds{from: transform.NewReader(raw, unicode.BOMOverride(fallback))}
}

// lineEnds turns \r\n and a lone \r into \n.
type lineEnds struct {
	from    io.Reader
	afterCR bool
}

func (l *lineEnds) Read(buffer []byte) (int, error) {
	count, err := l.from.Read(buffer)
	kept := 0
	for _, c := range buffer[:count] {
		isSecondHalf := c == '\n' && l.afterCR
		l.afterCR = c == '\r'
		if l.afterCR {
			c = '\n'
		}
		if !isSecondHalf {
			buffer[kept] = c
			kept++
		}
	}
	return kept, err
}

func (s *sheet) readHeader(line string) error {
	for _, separator := range ";\t|" {
		if strings.Count(line, string(separator)) > strings.Count(line, string(s.reader.Comma)) {
			s.reader.Comma = separator
		}
	}
	s.reader.FieldsPerRecord = -1
	s.reader.ReuseRecord = true
	s.reader.TrimLeadingSpace = s.reader.Comma != '\t'
	cells, err := s.next()
	for _, cell := range cells {
		s.header = append(s.header, columnName(cell))
	}
	return err
}

func columnName(cell string) string {
	return strings.ToLower(strings.Join(strings.Fields(strings.TrimPrefix(cell, "\ufeff")), "_"))
}

// next returns the next row, with a cell for each column, or nil at the end. It
// skips empty rows, a Markdown fence and repeats of the header. The row is good until the next call.
func (s *sheet) next() ([]string, error) {
	for {
		cells, err := s.reader.Read()
		if errors.Is(err, io.EOF) {
			return nil, nil
		}
		if syntax, ok := errors.AsType[*csv.ParseError](err); ok {
			return nil, errorAt(s.above+syntax.StartLine, "%v; fix the quotes", syntax.Err)
		} else if err != nil {
			return nil, err
		}
		line, _ := s.reader.FieldPos(0)
		s.line = s.above + line
		for i, cell := range cells {
			cells[i] = strings.TrimSpace(cell)
		}
		for len(cells) > 0 && cells[len(cells)-1] == "" {
			cells = cells[:len(cells)-1]
		}
		switch {
		case len(cells) == 0 || cells[0] == "```" || s.isHeader(cells):
		case s.header != nil && len(cells) > len(s.header):
			return nil, errorAt(s.line, "the row has %d cells, and the header %d; if a comma is a decimal mark here, write a point", len(cells), len(s.header))
		default:
			return append(cells, make([]string, max(0, len(s.header)-len(cells)))...), nil
		}
	}
}

func (s *sheet) isHeader(cells []string) bool {
	return len(cells) == len(s.header) && strings.EqualFold(cells[len(cells)-1], s.header[len(cells)-1]) &&
		slices.EqualFunc(cells, s.header, func(cell, name string) bool { return columnName(cell) == name })
}

var (
	decimal = regexp.MustCompile(`^[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d+)?$`)
	// grouped matches what may as well be thousands.
	grouped = regexp.MustCompile(`^[+-]?[1-9]\d{0,2}[.,]\d{3}$`)
)

// number reads the cell of a column.
func (s *sheet) number(cells []string, column int) (float64, error) {
	text := strings.Replace(strings.TrimPrefix(cells[column], "'"), "−", "-", 1)
	if !decimal.MatchString(text) {
		return 0, errorAt(s.line, "%s is %.40q; write a plain number, with no unit and no separator of thousands", s.header[column], text)
	}
	if i := strings.IndexAny(text, ".,"); i >= 0 {
		if err := s.checkMark(text, text[i]); err != nil {
			return 0, errorAt(s.line, "%s is %q, %v", s.header[column], text, err)
		}
	}
	value, err := strconv.ParseFloat(strings.Replace(text, ",", ".", 1), 64)
	if err != nil {
		return 0, errorAt(s.line, "%s is %.40q, which is too large", s.header[column], text)
	}
	return value, nil
}

// checkMark keeps a file to one decimal mark. The first may be ambiguous only if
// it is the usual one: a comma between semicolons, and else a point.
func (s *sheet) checkMark(text string, mark byte) error {
	isUsual := (mark == ',') == (s.reader.Comma == ';')
	switch {
	case s.mark == 0 && !isUsual && grouped.MatchString(text):
		return fmt.Errorf("in which %q may mark decimals or thousands; add a decimal place, or remove the mark", mark)
	case s.mark == 0:
		s.mark = mark
	case s.mark != mark:
		return fmt.Errorf("but an earlier number has the decimal mark %q; use one mark, and none for thousands", s.mark)
	}
	return nil
}

// count reads a whole number, such as 2 or 2.0, and is absent where there is no such column.
func (s *sheet) count(cells []string, column, absent int) (int, error) {
	if column < 0 {
		return absent, nil
	}
	if whole, err := strconv.Atoi(cells[column]); err == nil && whole >= absent {
		return whole, nil
	}
	value, err := s.number(cells, column)
	if err != nil || value != math.Trunc(value) || value < float64(absent) || value > 1e15 || grouped.MatchString(cells[column]) {
		return 0, errorAt(s.line, "%s is %.40q; write a whole number from %d, with no separator of thousands", s.header[column], cells[column], absent)
	}
	return int(value), nil
}
