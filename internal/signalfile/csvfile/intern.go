package csvfile

// An interner turns cells into strings, without a new one each time a label recurs.
type interner struct {
	first []string // few enough to compare one by one
	known map[string]string
}

func (in *interner) of(text []byte) string {
	const few, most, longest = 6, 256, 64
	for _, label := range in.first {
		if label == string(text) {
			return label
		}
	}
	if label, known := in.known[string(text)]; known {
		return label
	}
	label := string(text)
	switch {
	case len(label) > longest:
	case len(in.first) < few:
		in.first = append(in.first, label)
	case in.known == nil:
		in.known = map[string]string{label: label}
	case len(in.known) < most:
		in.known[label] = label
	}
	return label
}
