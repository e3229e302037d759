package lanes

// Tracks holds a run of samples for each lane, or nil for a lane that is empty.
type Tracks [Width][]int32

// quad is how many rows the vector code turns at a time.
const quad = 4

// Chunk is the most rows that [Tracks.Load] and [Tracks.Store] take. Two banks
// and their rows then fit in the first-level cache.
const Chunk = 32

// Load sets the rows' Input from the samples that start at `from`.
func (t *Tracks) Load(rows []Row, from int) {
	done := 0
	if vectorised && len(rows) >= quad {
		var spare [Chunk]int32
		starts := t.starts(from, len(rows), &spare)
		done = len(rows) / quad * quad
		loadRows(&rows[0], done, &starts)
	}
	for lane := 0; done < len(rows) && lane < Width; lane++ {
		for i := done; t[lane] != nil && i < len(rows); i++ {
			rows[i].Input[lane] = t[lane][from+i]
		}
	}
}

// Store copies the rows' Output to the samples that start at `from`.
func (t *Tracks) Store(rows []Row, from int) {
	done := 0
	if vectorised && len(rows) >= quad {
		var spare [Chunk]int32
		starts := t.starts(from, len(rows), &spare)
		done = len(rows) / quad * quad
		storeRows(&rows[0], done, &starts)
	}
	for lane := 0; done < len(rows) && lane < Width; lane++ {
		for i := done; t[lane] != nil && i < len(rows); i++ {
			t[lane][from+i] = rows[i].Output[lane]
		}
	}
}

// starts returns the address of n samples of each lane, in spare for an empty one.
func (t *Tracks) starts(from, n int, spare *[Chunk]int32) (starts [Width]*int32) {
	for lane, samples := range t {
		if samples == nil {
			starts[lane] = &spare[:n][0]
		} else {
			starts[lane] = &samples[from : from+n][0]
		}
	}
	return starts
}
