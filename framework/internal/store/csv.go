package store

import (
	"bufio"
	"bytes"
	"errors"
	"io"
)

// longestRow is in bytes, and leaves room for a million numbers.
const longestRow = 1 << 25

// rowScanner splits CSV into rows of cells. A row ends with LF or CRLF, and none
// spans lines. Unlike encoding/csv it allocates nothing for a row (BenchmarkRows),
// and it keeps the row's text, which joins and merges copy as it is.
type rowScanner struct {
	lines *bufio.Scanner
	// text is the last row without its line ending, and cells are its cells.
	text  []byte
	cells [][]byte
	// unquoted holds the cells that were in quotation marks.
	unquoted []byte
	// offset is how many bytes the rows so far have taken.
	offset int64
}

func newRowScanner(from io.Reader) *rowScanner {
	lines := bufio.NewScanner(from)
	lines.Buffer(make([]byte, 1<<14), longestRow)
	lines.Split(wholeLines)
	return &rowScanner{lines: lines}
}

func wholeLines(data []byte, atEOF bool) (advance int, line []byte, err error) {
	if end := bytes.IndexByte(data, '\n'); end >= 0 {
		return end + 1, data[:end], nil
	}
	if atEOF && len(data) > 0 {
		return 0, nil, errors.New("the file ends in the middle of a row")
	}
	return 0, nil, nil
}

// next returns nil at the end. The cells are good until the next call.
func (s *rowScanner) next() ([][]byte, error) {
	if !s.lines.Scan() {
		return nil, s.lines.Err()
	}
	line := s.lines.Bytes()
	s.offset += int64(len(line)) + 1
	s.text = bytes.TrimSuffix(line, []byte{'\r'})
	s.cells = s.cells[:0]
	s.unquoted = s.unquoted[:0]
	rest := s.text
	for {
		cell, end, err := s.firstCell(rest)
		if err != nil {
			return nil, err
		}
		s.cells = append(s.cells, cell)
		if end == len(rest) {
			return s.cells, nil
		}
		rest = rest[end+1:]
	}
}

// firstCell returns the cell that starts some text, and the position of the comma or the end after it.
func (s *rowScanner) firstCell(text []byte) (cell []byte, end int, err error) {
	if len(text) > 0 && text[0] == '"' {
		return s.quotedCell(text)
	}
	end = bytes.IndexByte(text, ',')
	if end < 0 {
		end = len(text)
	}
	return text[:end], end, nil
}

func (s *rowScanner) quotedCell(text []byte) (cell []byte, end int, err error) {
	start := len(s.unquoted)
	for i := 1; i < len(text); i++ {
		if text[i] == '"' {
			i++
			if i == len(text) || text[i] == ',' {
				return s.unquoted[start:], i, nil
			}
			if text[i] != '"' {
				break
			}
		}
		s.unquoted = append(s.unquoted, text[i])
	}
	return nil, 0, errors.New("a quotation mark is missing or out of place")
}

// writeTo writes out the last row, with LF at its end.
func (s *rowScanner) writeTo(w io.Writer) error {
	_, err := w.Write(append(s.text, '\n')) // in the place of the row's own ending
	return err
}
