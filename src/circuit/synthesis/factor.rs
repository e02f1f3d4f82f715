//! Factoring with bounded effort, and square roots modulo a prime, in Montgomery arithmetic at the
//! narrowest width that holds the number. Giving up only moves the search to its next candidate.

use super::integer::Int256;
use ruint::Uint;
use smallvec::SmallVec;

/// Steps of Pollard's rho for one number. More would save under a tenth of a T gate.
const RHO_STEPS: usize = 2048;

const SMALL_PRIMES: [u64; 30] = [
    3, 5, 7, 11, 13, 17, 19, 23, 29, 31, 37, 41, 43, 47, 53, 59, 61, 67, 71, 73, 79, 83, 89, 97,
    101, 103, 107, 109, 113, 127,
];

/// For each small prime, its inverse modulo `2^64` and the largest quotient by it. A multiple of the prime times that
/// inverse is its quotient, and any other number gives more (Granlund and Montgomery, 1994).
const DIVISIBILITY_TESTS: [[u64; 2]; SMALL_PRIMES.len()] = {
    let mut tests = [[0; 2]; SMALL_PRIMES.len()];
    let mut place = 0;
    while place < tests.len() {
        tests[place] = [
            inverse_of(SMALL_PRIMES[place]),
            u64::MAX / SMALL_PRIMES[place],
        ];
        place += 1;
    }
    tests
};

/// The inverse of an odd number modulo `2^64`. Newton's iteration doubles the correct bits, from three.
const fn inverse_of(odd: u64) -> u64 {
    let (mut inverse, mut correct_bits) = (odd, 3);
    while correct_bits < u64::BITS {
        inverse = inverse.wrapping_mul(2u64.wrapping_sub(odd.wrapping_mul(inverse)));
        correct_bits *= 2;
    }
    inverse
}

/// Runs `$body` with `$modulus` bound to the arithmetic modulo `$n`.
macro_rules! modulo {
    ($n:expr, |$modulus:ident| $body:expr) => {
        match $n.bit_len() {
            ..=64 => {
                let $modulus = Modulus::<64, 1>::new($n);
                $body
            }
            65..=128 => {
                let $modulus = Modulus::<128, 2>::new($n);
                $body
            }
            _ => {
                let $modulus = Modulus::<256, 4>::new($n);
                $body
            }
        }
    };
}

pub(super) fn mod_eight(n: Int256) -> u64 {
    n.as_limbs()[0] % 8
}

/// The distinct primes of an odd `n`, in rising order. `None` if they are too hard to find, or as
/// soon as a factor of 7 modulo 8 shows that the norm equation has no solution.
pub(super) fn useful_primes(mut n: Int256) -> Option<SmallVec<[Int256; 8]>> {
    let mut primes = SmallVec::<[Int256; 8]>::new();
    if mod_eight(n) == 7 {
        return None;
    }
    for (prime, [inverse, most]) in SMALL_PRIMES.into_iter().zip(DIVISIBILITY_TESTS) {
        let divides = |n: Int256| match u64::try_from(n) {
            Ok(small) => small.wrapping_mul(inverse) <= most,
            Err(_) => (n % Int256::from(prime)).is_zero(),
        };
        if divides(n) {
            primes.push(Int256::from(prime));
            while divides(n) {
                n /= Int256::from(prime);
            }
            if mod_eight(n) == 7 {
                return None;
            }
        }
    }
    let mut pending = SmallVec::<[Int256; 8]>::from_slice(&[n]);
    while let Some(n) = pending.pop() {
        if n == Int256::ONE {
            continue;
        }
        let divisor = modulo!(n, |modulus| if modulus.is_probable_prime() {
            Some(n)
        } else {
            modulus.rho()
        })?;
        if divisor == n {
            primes.push(n);
        } else if mod_eight(divisor) == 7 {
            return None;
        } else {
            pending.extend([n / divisor, divisor]);
        }
    }
    primes.sort_unstable();
    primes.dedup();
    Some(primes)
}

/// A root of -1 modulo a prime that is 1 modulo 4, or of -2 modulo one that is 3 modulo 8.
pub(super) fn imaginary_root(prime: Int256) -> Option<Int256> {
    modulo!(prime, |modulus| modulus.imaginary_root())
}

/// Arithmetic modulo an odd `n`, on residues times `2^BITS`.
struct Modulus<const BITS: usize, const LIMBS: usize> {
    n: Uint<BITS, LIMBS>,
    /// `1 / n` modulo `2^64`.
    inverse: u64,
    one: Uint<BITS, LIMBS>,
}

impl<const BITS: usize, const LIMBS: usize> Modulus<BITS, LIMBS> {
    fn new(n: Int256) -> Self {
        let n = Uint::<BITS, LIMBS>::wrapping_from(n);
        Self {
            n,
            inverse: inverse_of(n.as_limbs()[0]),
            one: -n % n,
        }
    }

    #[inline(always)]
    fn multiply(&self, a: Uint<BITS, LIMBS>, b: Uint<BITS, LIMBS>) -> Uint<BITS, LIMBS> {
        self.multiply_and_subtract(a, b, Uint::ZERO)
    }

    /// `a b - c`. With one limb, `c` is taken off while the product is being reduced, so that it adds no delay.
    #[inline(always)]
    fn multiply_and_subtract(
        &self,
        a: Uint<BITS, LIMBS>,
        b: Uint<BITS, LIMBS>,
        c: Uint<BITS, LIMBS>,
    ) -> Uint<BITS, LIMBS> {
        let (&[a_limb], &[b_limb], &[n]) =
            (&a.as_limbs()[..], &b.as_limbs()[..], &self.n.as_limbs()[..])
        else {
            return self.subtract(a.mul_redc(b, self.n, self.inverse.wrapping_neg()), c);
        };
        let high = |product: u128| Uint::from((product >> 64) as u64);
        let product = u128::from(a_limb) * u128::from(b_limb);
        // This multiple of n has the product's lower half, so their difference is that of the upper halves.
        let multiple = u128::from((product as u64).wrapping_mul(self.inverse)) * u128::from(n);
        self.subtract(self.subtract(high(product), c), high(multiple))
    }

    #[inline(always)]
    fn subtract(&self, a: Uint<BITS, LIMBS>, b: Uint<BITS, LIMBS>) -> Uint<BITS, LIMBS> {
        let (difference, borrowed) = a.overflowing_sub(b);
        difference + std::hint::select_unpredictable(borrowed, self.n, Uint::ZERO)
    }

    fn power(&self, base: Uint<BITS, LIMBS>, exponent: Uint<BITS, LIMBS>) -> Uint<BITS, LIMBS> {
        let mut result = self.one;
        let mut square = base;
        for bit in 0..exponent.bit_len() {
            result = self.multiply(
                result,
                std::hint::select_unpredictable(exponent.bit(bit), square, self.one),
            );
            square = self.multiply(square, square);
        }
        result
    }

    fn minus_two(&self) -> Uint<BITS, LIMBS> {
        self.subtract(self.n - self.one, self.one)
    }

    /// Fermat's test. A composite that passes fails the exact division that follows.
    fn is_probable_prime(&self) -> bool {
        self.power(self.minus_two(), self.n - Uint::ONE) == self.one
    }

    /// A proper divisor, by Brent's form of Pollard's rho.
    fn rho(&self) -> Option<Int256> {
        const STEPS_PER_GCD: usize = 64;
        let advance = |x| self.multiply_and_subtract(x, x, Uint::ONE);
        let mut hare = self.minus_two();
        let mut tortoise = self.one;
        for batch in 0..RHO_STEPS / STEPS_PER_GCD {
            if batch.is_power_of_two() {
                tortoise = hare;
            }
            let mut replay = hare;
            let mut product = self.one;
            for _ in 0..STEPS_PER_GCD {
                hare = advance(hare);
                product = self.multiply(product, self.subtract(hare, tortoise));
            }
            let mut divisor = product.gcd(self.n);
            if divisor == self.n {
                // Every factor turned up within the batch, so take it step by step.
                divisor = Uint::ONE;
                while divisor == Uint::ONE {
                    replay = advance(replay);
                    divisor = self.subtract(replay, tortoise).gcd(self.n);
                }
            }
            if divisor != Uint::ONE {
                return (divisor != self.n).then(|| Int256::wrapping_from(divisor));
            }
        }
        None
    }

    /// Whether the Jacobi symbol of a small number is -1, by quadratic reciprocity. The modulus is 1 modulo 4.
    fn is_no_square(&self, small: u32) -> bool {
        let two_is_no_square = |n: u32| matches!(n % 8, 3 | 5);
        let odd = small >> small.trailing_zeros();
        let mut is_negative = small.trailing_zeros() % 2 == 1 && self.n.bit(2);
        let (mut top, mut bottom) = ((self.n % Uint::from(odd)).as_limbs()[0] as u32, odd);
        while top != 0 {
            is_negative ^= top.trailing_zeros() % 2 == 1 && two_is_no_square(bottom);
            top >>= top.trailing_zeros();
            is_negative ^= top % 4 == 3 && bottom % 4 == 3;
            (top, bottom) = (bottom % top, top);
        }
        bottom == 1 && is_negative
    }

    fn imaginary_root(&self) -> Option<Int256> {
        let plain = |residue| Int256::wrapping_from(self.multiply(residue, Uint::ONE));
        let quarter = self.n >> 2;
        if self.n.bit(1) {
            return Some(plain(self.power(self.minus_two(), quarter + Uint::ONE)));
        }
        // The base -b gives a root only if it is no square, and the Jacobi symbol tells that sooner than a power does.
        let bases = std::iter::successors(Some(self.minus_two()), |&base| {
            Some(self.subtract(base, self.one))
        });
        let mut roots = (2..130)
            .zip(bases)
            .filter(|&(size, _)| self.is_no_square(size))
            .map(|(_, base)| self.power(base, quarter));
        roots
            .find(|&root| self.multiply(root, root) == self.n - self.one)
            .map(plain)
    }
}
