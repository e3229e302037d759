package signalfile

import (
	"fmt"
	"strings"

	"github.com/nutc/nutc/internal/signalfile/wavfile"
)

// integerAudio is what ffmpeg decodes to integers that FLAC holds.
var integerAudio = []signature{
	{"TTA1", "True Audio"}, {"#!AMR", "AMR"}, {"NIST_1A", "NIST SPHERE"}, {"Creative Voi", "Creative VOC"}, {"ajkg", "Shorten"},
}

// otherAudio is what it may decode to floats or 32-bit integers.
var otherAudio = []signature{
	{"OggS\x00", "Ogg (Vorbis, Opus or FLAC)"}, {"FORM????AIF", "AIFF"}, {"????ftyp", "MP4 (M4A, AAC or ALAC)"},
	{"caff\x00", "Core Audio (CAF)"}, {".snd\x00", "Sun AU"}, {"wvpk", "WavPack"}, {"MAC ?\x0f", "Monkey's Audio"},
	{"MPCK", "Musepack"}, {"\x1a\x45\xdf\xa3", "Matroska or WebM"}, {"\x64\xa3?\x00", "IRCAM"},
	{"\x30\x26\xb2\x75", "Windows Media (WMA)"}, {"RIFF????AVI ", "AVI"}, {"DSD \x1c", "DSD (DSF)"}, {"FRM8", "DSD (DFF)"},
	{"\x0b\x77", "AC-3"}, {"\xff\xf1", "AAC"}, {"\xff\xf9", "AAC"}, {"\xff\xfb", "MP3"}, {"\xff\xfa", "MP3"},
	{"\xff\xf3", "MP3"}, {"\xff\xf2", "MP3"}, {"\xff\xe3", "MP3"}, {"\xff\xe2", "MP3"}, {"\xff\xfd", "MP2"},
}

// foreignData is what may hold a signal, with the way to get it out.
var foreignData = []signature{
	{"PK\x03\x04", "a ZIP archive or a spreadsheet (XLSX, ODS): unpack it, or save the sheet as CSV"},
	{"\xd0\xcf\x11\xe0", "an Excel workbook (XLS): save the sheet as CSV"},
	{"\x1f\x8b\x08", "compressed with gzip: pipe it in through gzip -dc"},
	{"\xfd7zXZ", "compressed with xz: pipe it in through xz -dc"},
	{"\x28\xb5\x2f\xfd", "compressed with zstd: pipe it in through zstd -dc"},
	{"BZh?1AY", "compressed with bzip2: pipe it in through bzip2 -dc"},
	{"\x93NUMPY", "a NumPy array: save it with tofile for ReadOptions.Raw, or with savetxt as CSV"},
	{"\x89HDF", "an HDF5 file: export the signal as CSV"},
	{"MATLAB ?.? MAT", "a MATLAB file: export the signal as CSV"},
	{"PAR1\x15", "a Parquet file: export the signal as CSV"},
	{"GDF ?.", "a GDF recording: export it as EDF or BDF"},
	{"TDSm", "a LabVIEW TDMS file: export the signal as CSV"},
}

// refuseBySignature fails if a file's first bytes are those of a format that is
// not read here.
func refuseBySignature(head []byte) error {
	for _, s := range integerAudio {
		if s.matches(head) {
			return refuseAudio(s.name, "convert it with: ffmpeg -i INPUT OUTPUT.flac")
		}
	}
	for _, s := range otherAudio {
		if s.matches(head) {
			return refuseAudio(s.name, wavfile.ConvertAdvice)
		}
	}
	for _, s := range foreignData {
		if s.matches(head) {
			return fmt.Errorf("the input is %s", s.name)
		}
	}
	return nil
}

func refuseAudio(name, advice string) error {
	return fmt.Errorf("the input is %s, which is not read here; %s", name, advice)
}

// bareAudio are the extensions of codecs whose files have no header, with the
// commands that decode them.
var bareAudio = map[string]string{
	"gsm":  "ffmpeg -f gsm -i INPUT OUTPUT.wav",
	"g722": "ffmpeg -f g722 -i INPUT OUTPUT.wav",
	"g723": "ffmpeg -f g723_1 -i INPUT OUTPUT.wav",
	"g729": "ffmpeg -f g729 -i INPUT OUTPUT.wav",
	"vox":  "sox -r RATE INPUT -b 16 OUTPUT.wav",
}

// refuseByName fails if only a file's name shows that it is coded audio.
func refuseByName(path string) error {
	if name := extension(path); bareAudio[name] != "" {
		return refuseAudio(strings.ToUpper(name)+" audio by its name", "convert it with: "+bareAudio[name])
	}
	return nil
}
