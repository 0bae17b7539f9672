// The loops that BenchmarkCommand measures Oligo against. Each can play one game
// and nothing else, writes no table, and is as fast as we could plainly make it.
//
//   yardstick duopoly TICKS CURVATURE    two exploring firms in the sticky-price market
//   yardstick pricing RUNS               two Q-learners in the logit pricing game
//
// Each prints a statistic that shows it to work, and the number of ticks played.
#include <math.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

// draw is SplitMix64, as in Oligo's own package random.
static inline uint64_t draw(uint64_t *stream) {
  *stream += 0x9e3779b97f4a7c15;
  uint64_t z = *stream;
  z = (z ^ z >> 30) * 0xbf58476d1ce4e5b9;
  z = (z ^ z >> 27) * 0x94d049bb133111eb;
  return z ^ z >> 31;
}

// A normal is one of so many equally likely quantiles. That is coarser than
// Oligo's sampler and cheaper than any exact one, so it favours the yardstick.
enum { QUANTILES = 1 << 11 };
static double quantiles[QUANTILES];

static void find_quantiles(void) {
  for (int i = 0; i < QUANTILES; i++) {
    double low = -9, high = 9;
    while (high - low > 1e-12) {
      double middle = (low + high) / 2;
      if (erfc(-middle / M_SQRT2) / 2 < (i + 0.5) / QUANTILES) {
        low = middle;
      } else {
        high = middle;
      }
    }
    quantiles[i] = low;
  }
}

typedef struct {
  double output, square, by_price, by_next;
} Sums;

static inline void add(Sums *sums, double output, double price, double next) {
  sums->output += output;
  sums->square += output * output;
  sums->by_price += output * price;
  sums->by_next += output * next;
}

static double total(Sums sums) { return sums.output + sums.square + sums.by_price + sums.by_next; }

// duopoly keeps the sums that the firms' regressions need, and prints the mean price.
static void duopoly(long ticks, double curvature) {
  find_quantiles();
  uint64_t stream = 1;
  double price = 48, prices = 0, squares = 0, products = 0;
  Sums first = {0}, second = {0};
  for (long tick = 0; tick < ticks; tick++) {
    double a = 0.65 * price + (0.1 * quantiles[draw(&stream) % QUANTILES] - 7);
    double b = 0.65 * price + (0.1 * quantiles[draw(&stream) % QUANTILES] - 15.7);
    double shock = quantiles[draw(&stream) % QUANTILES];
    double next = 0.8 * price + (12 + shock) - 0.06 * (curvature == 1 ? a + b : pow(a + b, curvature));
    prices += price;
    squares += price * price;
    products += price * next;
    add(&first, a, price, next);
    add(&second, b, price, next);
    price = next;
  }
  volatile double kept = squares + products + total(first) + total(second); // so that no sum is optimised away
  (void)kept;
  printf("%g %ld\n", prices / ticks, ticks);
}

// The baseline of Calvano, Calzolari, Denicolò and Pastorello (2020).
enum { POINTS = 15, PAIRS = POINTS * POINTS };
static const double nash_price = 1.47292666, cartel_price = 1.92498092;

typedef struct {
  double profit[PAIRS], value[PAIRS][POINTS];
  int best[PAIRS];
} Firm;

static double grid_price(int point) { return nash_price + (cartel_price - nash_price) * (1.2 * point / (POINTS - 1) - 0.1); }

static int search(const double *values) {
  int best = 0;
  for (int point = 1; point < POINTS; point++) {
    if (values[point] > values[best]) best = point;
  }
  return best;
}

static void prepare(Firm *firm, int seat) {
  double first[POINTS] = {0};
  for (int pair = 0; pair < PAIRS; pair++) {
    int points[2] = {pair / POINTS, pair % POINTS};
    double own = grid_price(points[seat]), rival = grid_price(points[1 - seat]);
    firm->profit[pair] = (own - 1) / (1 + exp(4 * (own - rival)) + exp(4 * (own - 2)));
    first[points[seat]] += firm->profit[pair] / POINTS / 0.05;
  }
  for (int pair = 0; pair < PAIRS; pair++) {
    memcpy(firm->value[pair], first, sizeof first);
    firm->best[pair] = search(first);
  }
}

static inline int choose(const Firm *firm, int state, uint32_t epsilon, uint64_t *stream) {
  uint64_t word = draw(stream);
  return word >> 32 < epsilon ? (int)((word & 0xffffffff) * POINTS >> 32) : firm->best[state];
}

// learn says whether the best price has changed.
static inline int learn(Firm *firm, int state, int point, int next) {
  double *values = firm->value[state];
  double step = 0.15 * (firm->profit[next] + 0.95 * firm->value[next][firm->best[next]] - values[point]);
  int before = firm->best[state];
  values[point] += step;
  if (point == before ? step >= -1e-13 : values[point] <= values[before]) return 0;
  firm->best[state] = point == before ? search(values) : point;
  return firm->best[state] != before;
}

// pricing runs each pair until its strategies have stood for 100,000 ticks, and prints the mean last price.
static void pricing(int runs) {
  static Firm firms[2];
  uint64_t stream = 1;
  long ticks = 0;
  double prices = 0;
  for (int run = 0; run < runs; run++) {
    prepare(&firms[0], 0);
    prepare(&firms[1], 1);
    int state = draw(&stream) % PAIRS;
    double epsilon = UINT32_MAX;
    for (long end = ticks + 100000; ticks < end; ticks++) {
      int first = choose(&firms[0], state, epsilon, &stream);
      int second = choose(&firms[1], state, epsilon, &stream);
      int next = first * POINTS + second;
      if (learn(&firms[0], state, first, next) | learn(&firms[1], state, second, next)) end = ticks + 100000;
      state = next;
      epsilon *= 1 - 4e-6;
    }
    prices += grid_price(state / POINTS) + grid_price(state % POINTS);
  }
  printf("%g %ld\n", prices / (2 * runs), ticks);
}

int main(int count, char **words) {
  if (count == 4 && strcmp(words[1], "duopoly") == 0) {
    duopoly(atof(words[2]), atof(words[3]));
  } else if (count == 3 && strcmp(words[1], "pricing") == 0) {
    pricing(atoi(words[2]));
  } else {
    return 2;
  }
}
