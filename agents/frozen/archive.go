package frozen

import (
	"cmp"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"

	"golang.org/x/text/unicode/norm"

	"github.com/oligo-sim/oligo/framework/game"
)

// archive is all that a strategies.csv or a policies.csv holds.
type archive struct {
	// variants holds the line at which each first appears.
	variants map[string]int
	// entries holds each owner's, by replication.
	entries map[owner]map[int]*entry
	// states and actions list the distinct ones, since rows repeat them.
	states, actions points
}

type owner struct {
	variant string
	seat    int
}

// entry is what is stored of one seat in one replication: the rows of a table, or else its last policy.
type entry struct {
	rows         []row
	policy       game.Policy
	update, line int
}

// row holds positions in the archive's states and actions.
type row struct{ state, action, line int32 }

type points struct {
	list   game.List
	byText map[string]int32
}

// columns holds positions in the header, with −1 for one that is absent.
type columns struct {
	variant, replication, agent, update int
	states, actions, offsets            []int
	// gains has a row an action.
	gains [][]int
}

func findColumns(s *sheet) (columns, error) {
	find := func(name string) int { return slices.Index(s.header, name) }
	numbered := func(stem string) (positions []int) {
		for i := 1; find(fmt.Sprint(stem, "_", i)) >= 0; i++ {
			positions = append(positions, find(fmt.Sprint(stem, "_", i)))
		}
		if positions == nil && find(stem) >= 0 {
			return []int{find(stem)}
		}
		return positions
	}
	for i, name := range s.header {
		if name != "" && find(name) != i {
			return columns{}, errorAt(s.line, "there are two columns %.40q; keep one", name)
		}
	}
	c := columns{
		variant: find("variant"), replication: find("replication"), agent: find("agent"), update: find("update"),
		states: numbered("state"), actions: numbered("action"), offsets: numbered("offset"),
	}
	for i := range c.offsets {
		c.gains = append(c.gains, numbered(fmt.Sprint("gain_", i+1)))
	}
	if c.offsets == nil && (c.states == nil || c.actions == nil) {
		return c, errorAt(s.line, "the header needs the columns state_1… and action_1…, as in strategies.csv, or gain_1_1… and offset_1…, as in policies.csv")
	}
	return c, nil
}

// read takes the rows in any order. Without a column replication or agent, all are those of number 1.
func read(file io.Reader) (*archive, error) {
	s, err := newSheet(file)
	if err != nil {
		return nil, err
	}
	c, err := findColumns(s)
	if err != nil {
		return nil, err
	}
	a := &archive{variants: map[string]int{}, entries: map[owner]map[int]*entry{}}
	a.states.byText = map[string]int32{}
	a.actions.byText = map[string]int32{}
	for {
		cells, err := s.next()
		switch {
		case err != nil:
			return nil, err
		case cells == nil && len(a.entries) == 0:
			return nil, errors.New("there is no row below the header")
		case cells == nil:
			return a, nil
		}
		e, err := a.entry(s, &c, cells)
		if err != nil {
			return nil, err
		}
		if c.states != nil && c.actions != nil {
			err = a.addRow(e, s, &c, cells)
		} else {
			err = e.addPolicy(s, &c, cells)
		}
		if err != nil {
			return nil, err
		}
	}
}

// entry finds or starts the entry to which a row belongs.
func (a *archive) entry(s *sheet, c *columns, cells []string) (*entry, error) {
	replication, err := s.count(cells, c.replication, 1)
	if err != nil {
		return nil, err
	}
	who := owner{variant: "base"}
	if who.seat, err = s.count(cells, c.agent, 1); err != nil {
		return nil, err
	}
	if c.variant >= 0 {
		who.variant = variantName(cells[c.variant])
	}
	if a.entries[who] == nil {
		a.entries[who] = map[int]*entry{}
		a.variants[who.variant] = cmp.Or(a.variants[who.variant], s.line)
	}
	if a.entries[who][replication] == nil {
		a.entries[who][replication] = &entry{line: s.line}
	}
	return a.entries[who][replication], nil
}

// variantName drops the apostrophe that keeps a name from being a formula.
func variantName(cell string) string { return norm.NFC.String(strings.TrimPrefix(cell, "'")) }

func (a *archive) addRow(e *entry, s *sheet, c *columns, cells []string) error {
	state, err := a.states.add(s, cells, c.states)
	if err != nil {
		return err
	}
	action, err := a.actions.add(s, cells, c.actions)
	e.rows = append(e.rows, row{state, action, int32(s.line)})
	return err
}

// add returns the position of the point in some columns.
func (p *points) add(s *sheet, cells []string, columns []int) (int32, error) {
	var room [128]byte
	text := room[:0]
	for _, column := range columns {
		text = append(append(text, cells[column]...), '\n')
	}
	if position, ok := p.byText[string(text)]; ok {
		return position, nil
	}
	point, err := numbers(s, cells, columns)
	position := int32(len(p.list))
	p.list = append(p.list, point)
	p.byText[string(text)] = position
	return position, err
}

// numbers reads some columns, up to the empty ones that a variant with smaller sizes leaves at their end.
func numbers(s *sheet, cells []string, columns []int) ([]float64, error) {
	for len(columns) > 0 && cells[columns[len(columns)-1]] == "" {
		columns = columns[:len(columns)-1]
	}
	values := make([]float64, len(columns))
	for i, column := range columns {
		var err error
		if values[i], err = s.number(cells, column); err != nil {
			return nil, err
		}
	}
	return values, nil
}

// addPolicy keeps the policy of the latest update and, among equals, of the last row.
func (e *entry) addPolicy(s *sheet, c *columns, cells []string) error {
	update, err := s.count(cells, c.update, 0)
	if err != nil || update < e.update {
		return err
	}
	*e = entry{update: update, line: s.line}
	if e.policy.Offset, err = numbers(s, cells, c.offsets); err != nil {
		return err
	}
	for _, columns := range c.gains {
		gains, err := numbers(s, cells, columns)
		if err != nil {
			return err
		}
		e.policy.Gain = append(e.policy.Gain, gains...)
	}
	return nil
}
