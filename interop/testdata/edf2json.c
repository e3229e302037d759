// Prints what EDFlib reads in a recording, as JSON. Times are in units of 100 ns.
#include <edflib.h>
#include <stdio.h>
#include <stdlib.h>

static struct edf_hdr_struct h;

int main(int argc, char **argv) {
	if (argc != 2 || edfopen_file_readonly(argv[1], &h, EDFLIB_READ_ALL_ANNOTATIONS)) {
		fprintf(stderr, "EDFlib refuses the file: error %d\n", h.filetype);
		return 1;
	}
	printf("{\"Start\": \"%04d-%02d-%02dT%02d:%02d:%02d.%07lldZ\", \"Signals\": [", h.startdate_year, h.startdate_month,
		h.startdate_day, h.starttime_hour, h.starttime_minute, h.starttime_second, h.starttime_subsecond);
	for (int s = 0; s < h.edfsignals; s++) {
		struct edf_param_struct *p = &h.signalparam[s];
		double *values = malloc(p->smp_in_file * sizeof *values);
		int n = edfread_physical_samples(h.handle, s, p->smp_in_file, values);
		printf("%s{\"Label\": \"%s\", \"Rate\": %.17g, \"Min\": %.17g, \"Max\": %.17g, \"Values\": [", s ? "," : "", p->label,
			1e7 * p->smp_in_datarecord / h.datarecord_duration, p->phys_min, p->phys_max);
		for (int i = 0; i < n; i++) printf("%s%.12g", i ? "," : "", values[i]);
		printf("]}");
		free(values);
	}
	printf("], \"Annotations\": [");
	for (int i = 0; i < h.annotations_in_file; i++) {
		struct edf_annotation_struct a;
		edf_get_annotation(h.handle, i, &a);
		printf("%s{\"Onset\": %lld, \"Duration\": %.0f, \"Text\": \"%s\"}", i ? "," : "", a.onset, 1e7 * atof(a.duration), a.annotation);
	}
	printf("]}\n");
	return 0;
}
