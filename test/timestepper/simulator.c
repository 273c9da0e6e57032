/* The map x[i] -> x[i]/2 + p/(i + 1) - x[i]^2/10, in each protocol and format.
   Usage: simulator files|stream text|binary [p input output] */
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static double x[1000];

static void advance(int n, double p, int binary, FILE* out) {
  for (int i = 0; i < n; i++) x[i] = x[i] / 2 + p / (i + 1) - x[i] * x[i] / 10;
  if (binary) fwrite(x, 8, n, out);
  for (int i = 0; i < n && !binary; i++) fprintf(out, "%.17g%c", x[i], i < n - 1 ? ' ' : '\n');
  fflush(out);
}

static int receive(double* values, int most, int binary, FILE* in) {
  int n = binary ? (int)fread(values, 8, most, in) : 0;
  while (!binary && n < most && fscanf(in, "%lf", values + n) == 1) n++;
  return n;
}

int main(int argc, char** argv) {
  int binary = argc > 2 && strcmp(argv[2], "binary") == 0;
  if (argc == 6) {
    int n = receive(x, 1000, binary, fopen(argv[4], "rb"));
    advance(n, atof(argv[3]), binary, fopen(argv[5], "wb"));
    return 0;
  }
  int32_t counts[2];
  double parameters[8];
  while ((binary ? (int)fread(counts, 4, 2, stdin) : scanf("%d %d", counts, counts + 1)) == 2) {
    receive(parameters, counts[1], binary, stdin);
    receive(x, counts[0], binary, stdin);
    if (binary) fwrite(counts, 4, 1, stdout);
    advance(counts[0], parameters[0], binary, stdout);
  }
  return 0;
}
