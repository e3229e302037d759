// Package optionname respells the options that a message names. Packages signalfile and
// repair call an option by its Go field, such as CSVOptions.DataLine. A command's user
// knows it as --data-line, and JavaScript's as csv.dataLine.
package optionname

import (
	"regexp"
	"strings"
	"sync"
	"unicode"
)

var option = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`\b(Read|Write|CSV|G726|Smooth)Options\.([A-Z][A-Za-z]*)`)
})

// otherFlags are those that are not simply their field's name.
var otherFlags = map[string]string{
	"CSV.SkipColumns": "--skip-column", "CSV.ExactColumns": "--exact", "Read.Kind": "--container", "Write.Channels": "--channel",
}

// AsFlags spells a message's options as the commands do.
func AsFlags(message string) string { return respell(message, flag) }

// AsPython spells those of smoothing as keywords. Python has no options for reading a file,
// so the advice about that is for the encoder, by its flags.
func AsPython(message string) string {
	return respell(message, func(group, field string) string {
		if group == "Smooth" {
			return "`" + words(field, "_") + "`"
		}
		return flag(group, field)
	})
}

// AsJavaScript spells them as the properties of the npm package's options.
func AsJavaScript(message string) string {
	return respell(message, func(group, field string) string {
		property := strings.ToLower(field[:1]) + field[1:]
		switch group {
		case "Read":
			return "file." + property
		case "CSV":
			return "file.csv." + property
		case "Write":
			if field == "KeepFormulas" {
				return property
			}
		}
		return flag(group, field) // only the commands have it
	})
}

// Flag turns a field's name, such as DataLine, into its flag's.
func Flag(field string) string { return "--" + words(field, "-") }

func flag(group, field string) string {
	if other, ok := otherFlags[group+"."+field]; ok {
		return other
	}
	return Flag(field)
}

// words returns a field's name in lower case, with a separator between its words.
func words(field, separator string) string {
	var name strings.Builder
	for i, letter := range field {
		if i > 0 && unicode.IsUpper(letter) {
			name.WriteString(separator)
		}
		name.WriteRune(unicode.ToLower(letter))
	}
	return name.String()
}

func respell(message string, spell func(group, field string) string) string {
	if !strings.Contains(message, "Options.") {
		return message
	}
	return option().ReplaceAllStringFunc(message, func(name string) string {
		group, field, _ := strings.Cut(name, "Options.")
		return spell(group, field)
	})
}
