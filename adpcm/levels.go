package adpcm

// The widths of a G.726 code. At 8,000 samples a second they make 16 to
// 40 kbit/s.
const (
	MinBits = 2
	MaxBits = 5
)

// A level is one magnitude that the quantiser can give. Its logarithms are to
// base 2, in 128ths, and relative to the scale factor.
type level struct {
	from     int32 // log of the smallest error that gets this level (QUAN)
	value    int32 // log of the error that it stands for (RECONST)
	pull     int32 // where it pulls the log of the scale factor, in 16ths (FUNCTW)
	activity int32 // its weight in the measure of how steady the signal is (FUNCTF)
}

const logOfZero = -2048

// levels holds the Recommendation's tables, by width. Only the 2-bit quantiser
// has no zero.
var levels = [MaxBits + 1][]level{
	2: {
		{logOfZero, 116, -22, 0},
		{261, 365, 439, 7},
	},
	3: {
		{logOfZero, logOfZero, -4, 0},
		{8, 135, 30, 1},
		{218, 273, 137, 2},
		{331, 373, 582, 7},
	},
	4: {
		{logOfZero, logOfZero, -12, 0},
		{-124, 4, 18, 0},
		{80, 135, 41, 0},
		{178, 213, 64, 1},
		{246, 273, 112, 1},
		{300, 323, 198, 1},
		{349, 373, 355, 3},
		{400, 425, 1122, 7},
	},
	5: {
		{logOfZero, logOfZero, 14, 0},
		{-122, -66, 14, 0},
		{-16, 28, 24, 0},
		{68, 104, 39, 0},
		{139, 169, 40, 0},
		{198, 224, 41, 1},
		{250, 274, 58, 1},
		{298, 318, 100, 1},
		{339, 358, 141, 1},
		{378, 395, 179, 1},
		{413, 429, 219, 2},
		{445, 459, 280, 3},
		{475, 488, 358, 4},
		{502, 514, 440, 5},
		{528, 539, 529, 6},
		{553, 566, 696, 6},
	},
}

// Every boundary between two levels lies within these logarithms.
const (
	lowestLog  = -128
	highestLog = 639
)

// levelAt gives the level of an error by width and by its log less lowestLog,
// which saves a search whose branches no CPU could foresee.
var levelAt = func() (table [MaxBits + 1][highestLog - lowestLog + 1]uint8) {
	for bits, ladder := range levels {
		for n, l := range ladder {
			for log := max(l.from, lowestLog); log <= highestLog; log++ {
				table[bits][log-lowestLog] = uint8(n)
			}
		}
	}
	return table
}()
