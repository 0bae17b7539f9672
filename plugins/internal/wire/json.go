package wire

import (
	"encoding/json"
	"fmt"
	"math"
	"reflect"
	"slices"
	"strconv"
	"strings"

	"github.com/oligo-sim/oligo/framework/game"
)

// toJSON writes the value of a key so that fromJSON gives back the types of a
// TOML decoder: a float always has a point or an exponent, and an integer never.
// What JSON cannot hold is refused.
func toJSON(key string, value any) (string, error) {
	plain, err := jsonValue(key, value)
	if err != nil {
		return "", err
	}
	data, err := json.Marshal(plain)
	return string(data), err
}

func jsonValue(key string, value any) (_ any, err error) {
	switch v := reflect.ValueOf(value); {
	case v.CanFloat():
		if math.IsNaN(v.Float()) || math.IsInf(v.Float(), 0) {
			return nil, game.Refuse(key, "%v is not a finite number", value)
		}
		digits := strconv.FormatFloat(v.Float(), 'g', -1, 64)
		if !strings.ContainsAny(digits, ".e") {
			digits += ".0"
		}
		return json.Number(digits), nil
	case v.CanInt(), v.Kind() == reflect.Bool, v.Kind() == reflect.String:
		return value, nil
	case v.Kind() == reflect.Slice:
		list := make([]any, v.Len())
		for i := 0; i < len(list) && err == nil; i++ {
			list[i], err = jsonValue(under(key, strconv.Itoa(i+1)), v.Index(i).Interface())
		}
		return list, err
	case v.Kind() == reflect.Map && v.Type().Key().Kind() == reflect.String:
		table, names := map[string]any{}, v.MapKeys()
		slices.SortFunc(names, func(a, b reflect.Value) int { return strings.Compare(a.String(), b.String()) })
		for i := 0; i < len(names) && err == nil; i++ {
			table[names[i].String()], err = jsonValue(under(key, names[i].String()), v.MapIndex(names[i]).Interface())
		}
		return table, err
	}
	return nil, game.Refuse(key, "%v cannot be a parameter; give a number, a string, a boolean, a list or a table", value)
}

func under(table, key string) string {
	if table == "" {
		return key
	}
	return table + "." + key
}

func fromJSON(data string) (any, error) {
	if !json.Valid([]byte(data)) {
		return nil, malformed("%.40q is not JSON", data)
	}
	decoder := json.NewDecoder(strings.NewReader(data))
	decoder.UseNumber()
	var value any
	if err := decoder.Decode(&value); err != nil {
		return nil, fmt.Errorf("reading JSON: %w", err)
	}
	return typeNumbers(value), nil
}

func tableFromJSON(data string) (map[string]any, error) {
	value, err := fromJSON(data)
	table, ok := value.(map[string]any)
	if err == nil && !ok {
		err = malformed("%.40q is not a JSON object", data)
	}
	return table, err
}

func typeNumbers(value any) any {
	switch v := value.(type) {
	case json.Number:
		if whole, err := v.Int64(); err == nil {
			return whole
		}
		number, _ := v.Float64() // an overflow gives an infinity, which the decoder of parameters refuses
		return number
	case []any:
		for i := range v {
			v[i] = typeNumbers(v[i])
		}
	case map[string]any:
		for key := range v {
			v[key] = typeNumbers(v[key])
		}
	}
	return value
}
