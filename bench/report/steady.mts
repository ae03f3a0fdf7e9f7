// The manual prints only what repeats. This decides what may be said of a figure's rounds.
import { max, median, min } from 'simple-statistics';

// One figure stands for rounds that all lie within this share of their median.
const STEADY_WITHIN = 0.1;
// A range stands for rounds of which the highest is at most this many times the lowest.
const WIDEST_RANGE = 2;
// Fewer rounds cannot show that a timing repeats.
export const FEWEST_ROUNDS = 3;

/** To two significant digits, or `digits`. */
function rounded(value: number, direction = Math.round, digits = 2): string {
  if (value === 0) return '0';
  const step = 10 ** (Math.floor(Math.log10(Math.abs(value))) - digits + 1);
  // toPrecision removes the error of the division, which would otherwise tip a floor or a ceiling.
  const result = direction(Number((value / step).toPrecision(10))) * step;
  return result.toLocaleString('en-US', {
    minimumSignificantDigits: digits,
    maximumSignificantDigits: digits,
  });
}

/** The figure if the rounds agree; otherwise their range; and if that is too wide, `undefined`. */
export function steadyFigure(rounds: number[], digits = 2): string | undefined {
  const [least, middle, most] = [min(rounds), median(rounds), max(rounds)];
  if (Math.max(most - middle, middle - least) <= STEADY_WITHIN * Math.abs(middle))
    return rounded(middle, Math.round, digits);
  if (most > WIDEST_RANGE * least) return undefined;
  return `${rounded(least, Math.floor)}–${rounded(most, Math.ceil)}`;
}

/** As `steadyFigure`. Of ratios that range widely but never cross 1, it gives a round bound. */
export function steadyRatio(rounds: number[]): string {
  const figure = steadyFigure(rounds);
  if (figure !== undefined) return `${figure}x`;
  if (min(rounds) > 1) return `over ${rounded(min(rounds), Math.floor, 1)}x`;
  return max(rounds) < 1 ? `under ${rounded(max(rounds), Math.ceil, 1)}x` : 'varies';
}

/** Whether two runs differ by more than either's rounds do, and by enough to matter. */
export function differ(a: number[], b: number[]): boolean {
  const apart = min(a) > max(b) || min(b) > max(a);
  return apart && Math.abs(Math.log(median(a) / median(b))) > Math.log(1 + STEADY_WITHIN);
}
