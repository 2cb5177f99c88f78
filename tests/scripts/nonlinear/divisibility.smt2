; flags: --rlimit=2000000
(declare-const a Int)
(declare-const b Int)
(declare-const c Int)
(declare-const n Int)
; A modulus too large to enumerate.
(check-sat-assuming ((= (mod a 65536) 0) (distinct (mod (* a b) 512) 0)))
;> unsat
(check-sat-assuming ((= (mod a 256) 0) (distinct (mod (* a b) 512) 0)))
;> sat
; Residues, with and without a `mod`.
(check-sat-assuming ((distinct (mod (- (* a a a) a) 6) 0)))
;> unsat
(check-sat-assuming ((= (+ (* a a) (* b b)) (+ (* 4 c) 3))))
;> unsat
(check-sat-assuming ((= (+ (* a a) (* b b)) (+ (* 4 c) 2))))
;> sat
; Divisibility is transitive, unless a divisor is zero.
(push)
(assert (and (= (mod b a) 0) (= (mod c b) 0) (distinct (mod c a) 0)))
(check-sat-assuming ((distinct a 0) (distinct b 0)))
;> unsat
(check-sat)
;> sat
(pop)
; A step of Newton's method squares the modulus of an inverse, and does not cube it.
(push)
(assert (and (> n 1) (= (mod (* a b) n) 1) (= c (* b (- 2 (* a b))))))
(check-sat-assuming ((distinct (mod (* a c) (* n n)) 1)))
;> unsat
(check-sat-assuming ((distinct (mod (* a c) (* n n n)) 1)))
;> sat
(pop)
; Congruences can be multiplied, but not divided.
(assert (< n 0))
(check-sat-assuming ((= (mod a n) (mod b n)) (distinct (mod (* a c) n) (mod (* b c) (- n)))))
;> unsat
(check-sat-assuming ((= (mod (* 2 a) n) 0) (distinct (mod a n) 0)))
;> sat
; These hold over the reals, once different integers are a unit apart.
(check-sat-assuming ((> b 0) (> c 0) (distinct (div (div a b) c) (div a (* b c)))))
;> unsat
(check-sat-assuming ((> a 0) (> b 0) (>= a (let ((r (+ 1 (div (+ b (div a b)) 2)))) (* r r)))))
;> unsat
