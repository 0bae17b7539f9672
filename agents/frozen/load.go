package frozen

import (
	"errors"
	"fmt"
	"hash/maphash"
	"io/fs"
	"maps"
	"os"
	"slices"
	"strings"
	"sync"

	"golang.org/x/text/unicode/norm"

	"github.com/oligo-sim/oligo/framework/game"
)

// cache spares each of a thousand replications a reading of the file.
var cache = struct {
	sync.Mutex
	files map[string]*cachedFile
	seed  maphash.Seed
}{files: map[string]*cachedFile{}, seed: maphash.MakeSeed()}

// maxCached bounds the files in the cache, and the seats of each.
const maxCached = 16

type cachedFile struct {
	*archive
	info   fs.FileInfo
	bySeat map[fitting][]strategy
	// unreported is set for the policies of a results folder; see [readUnreported].
	unreported map[owner]bool
}

// fitting is all on which the strategies for a seat depend, beside the file.
type fitting struct {
	owner           owner
	states, actions int
	lists           uint64
	interpolate     bool
}

// load returns the strategy of each stored replication, fit for a seat.
func load(seat game.Seat, p params) ([]strategy, error) {
	cache.Lock()
	defer cache.Unlock()
	if info, err := os.Stat(p.From); err == nil && info.IsDir() {
		return loadFolder(seat, p)
	}
	return loadFile(p.From, seat, p)
}

func open(path string) (*cachedFile, error) {
	info, err := os.Stat(path)
	if err != nil {
		return nil, game.Refuse("from", "%v", err)
	}
	if file, ok := cache.files[path]; ok && file.info.Size() == info.Size() && file.info.ModTime().Equal(info.ModTime()) {
		return file, nil
	}
	text, err := os.Open(path)
	if err != nil {
		return nil, game.Refuse("from", "%v", err)
	}
	stored, err := read(text)
	if err = errors.Join(err, text.Close()); err != nil {
		return nil, inFile(path, err)
	}
	if len(cache.files) >= maxCached {
		clear(cache.files)
	}
	cache.files[path] = &cachedFile{archive: stored, info: info, bySeat: map[fitting][]strategy{}}
	return cache.files[path], nil
}

func inFile(path string, err error) error {
	if at, ok := errors.AsType[lineError](err); ok {
		return game.Refuse("from", "%s:%d: %s", path, at.line, at.reason)
	}
	return game.Refuse("from", "%s: %v", path, err)
}

func loadFile(path string, seat game.Seat, p params) ([]strategy, error) {
	file, err := open(path)
	if err != nil {
		return nil, err
	}
	who, err := file.pickOwner(p)
	if err != nil {
		return nil, err
	}
	key := fitting{who, seat.States, seat.Actions, digest(seat.StateList, seat.ActionList), p.Interpolate}
	if strategies, ok := file.bySeat[key]; ok {
		return strategies, nil
	}
	strategies, err := file.fit(who, seat, p.Interpolate)
	if err != nil {
		return nil, inFile(path, err)
	}
	if len(file.bySeat) >= maxCached {
		clear(file.bySeat)
	}
	file.bySeat[key] = strategies
	return strategies, nil
}

func digest(lists ...game.List) uint64 {
	var sum maphash.Hash
	sum.SetSeed(cache.seed)
	for _, list := range lists {
		maphash.WriteComparable(&sum, len(list))
		for _, entry := range list {
			for _, x := range entry {
				maphash.WriteComparable(&sum, x)
			}
		}
	}
	return sum.Sum64()
}

// pickVariant takes the first line of each stored variant.
func pickVariant(p params, lines map[string]int) (string, error) {
	names := slices.Sorted(maps.Keys(lines))
	if p.Variant == nil && len(names) == 1 {
		return names[0], nil
	}
	if p.Variant != nil && slices.Contains(names, norm.NFC.String(*p.Variant)) {
		return norm.NFC.String(*p.Variant), nil
	}
	for i, name := range names {
		names[i] = fmt.Sprintf("%q (from line %d)", name, lines[name])
	}
	if p.Variant == nil {
		return "", game.Refuse("variant", "missing; %s holds %d variants, so choose from %s", p.From, len(names), some(names))
	}
	return "", game.Refuse("variant", "%s holds no variant %q; choose from %s", p.From, *p.Variant, some(names))
}

func (a *archive) pickOwner(p params) (owner, error) {
	variant, err := pickVariant(p, a.variants)
	if err != nil {
		return owner{}, err
	}
	who := owner{variant, p.Seat}
	if _, ok := a.entries[who]; ok {
		return who, nil
	}
	var seats []int
	for other := range maps.Keys(a.entries) {
		if other.variant == variant {
			seats = append(seats, other.seat)
		}
	}
	slices.Sort(seats)
	return who, game.Refuse("seat", "%s holds nothing of seat %d; choose from %s", p.From, p.Seat, some(seats))
}

// some lists the first few choices.
func some[T any](choices []T) string {
	const most = 10
	var words []string
	for _, choice := range choices[:min(most, len(choices))] {
		words = append(words, fmt.Sprint(choice))
	}
	if len(choices) > most {
		words = append(words, "…")
	}
	return strings.Join(words, ", ")
}
