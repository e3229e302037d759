package lanes

// Tracks holds a run of samples for each lane, or nil for a lane that is idle.
type Tracks [Width][]int32

// Chunk is the most rows that [Tracks.Load] and [Tracks.Store] take. A bank and so many
// rows fit in the first-level cache.
const Chunk = 32

// quad is how many rows the vector code turns at a time.
const quad = 4

// Load sets the rows' Input from the samples that start at `from`.
func (t *Tracks) Load(rows []Row, from int) {
	done := t.turn(rows, from, true)
	for lane := 0; done < len(rows) && lane < Width; lane++ {
		for i := done; t[lane] != nil && i < len(rows); i++ {
			rows[i].Input[lane] = t[lane][from+i]
		}
	}
}

// Store copies the rows' Output to the samples that start at `from`.
func (t *Tracks) Store(rows []Row, from int) {
	done := t.turn(rows, from, false)
	for lane := 0; done < len(rows) && lane < Width; lane++ {
		for i := done; t[lane] != nil && i < len(rows); i++ {
			t[lane][from+i] = rows[i].Output[lane]
		}
	}
}

// turn loads or stores as many rows as the vector code can, and returns how many.
func (t *Tracks) turn(rows []Row, from int, load bool) (done int) {
	if done = len(rows) / quad * quad; done == 0 {
		return 0
	}
	var spare [Chunk]int32 // stands in for an idle lane
	var starts [Width]*int32
	for lane := range t {
		if t[lane] == nil {
			starts[lane] = &spare[:done][0]
		} else {
			starts[lane] = &t[lane][from : from+done][0]
		}
	}
	if load {
		loadRows(rows[:done], &starts)
	} else {
		storeRows(rows[:done], &starts)
	}
	return done
}
