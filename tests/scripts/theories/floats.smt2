; flags: --audit
(define-sort Half () (_ FloatingPoint 5 11))
(define-fun half ((r Real)) Half ((_ to_fp 5 11) RNE r))
(declare-const x Half)
(declare-const y Float16)
(declare-const m RoundingMode)
(check-sat)
;> sat
; The remainder is to the nearest multiple, and a conversion rounds before it tests the range.
(eval (fp.to_real (fp.rem (half 5) (half 3))))
;> (- 1.0)
(eval ((_ fp.to_ubv 4) RTZ (half (- 0.5))))
;> #x0
(eval (fp.sub RTN (half 1) (half 1)))
;> (_ -zero 5 11)
(eval (fp.fma RNE (half 60000) (half 2) (half (- 65504))))
;> (fp #b0 #b11110 #b1010100111)
(eval (fp #b1 #b11111 #b0000000001))
;> (_ NaN 5 11)
(eval (= ((_ to_fp 5 11) RNE 1.5 3) ((_ to_fp 5 11) #b0 #b10010 #b1000000000) (half 12)))
;> true
; The two equalities differ at the zeros and at NaN.
(check-sat-assuming ((fp.eq x y) (distinct x y) (not (fp.isZero x))))
;> unsat
(check-sat-assuming ((= x y) (not (fp.eq x y))))
;> sat
(eval x)
;> (_ NaN 5 11)
; Only one mode makes a difference of equals negative.
(check-sat-assuming ((fp.isNormal x) (fp.isNegative (fp.sub m x x))))
;> sat
(eval m)
;> roundTowardNegative
; Sterbenz's lemma needs the adder, and is proved again after its scope has taken that away.
(define-const is-exact Bool (= (fp.sub RTP x y) (fp.sub RTN x y)))
(push 1)
(assert (and (fp.lt (_ +zero 5 11) y x (fp.add RNE y y)) (not (fp.isInfinite (fp.add RNE y y)))))
(check-sat-assuming ((not is-exact)))
;> unsat
(pop 1)
(check-sat-assuming ((fp.lt (half 1) y x (half 2)) (not is-exact)))
;> unsat
; Reals, also an irrational one.
(declare-const r Real)
(check-sat-assuming ((= (fp.to_real x) 0.1) (fp.isNormal x)))
;> unsat
(check-sat-assuming ((< (fp.to_real x) (fp.to_real y)) (fp.isNormal x) (fp.isNormal y) (fp.lt y x)))
;> unsat
(check-sat-assuming ((< 65504 r 65520) (fp.isInfinite (half r))))
;> unsat
(check-sat-assuming ((= (* r r) 2) (< 0 r)))
;> sat
(eval (= (half r) (fp.sqrt RNE (half 2))))
;> true
; Functions, arrays and quantifiers see one NaN, and two zeros.
(declare-fun f (Half) Int)
(declare-const a (Array Half Int))
(check-sat-assuming ((fp.isNaN x) (fp.isNaN y) (or (< (f x) (f y)) (< (select a x) (select a y)))))
;> unsat
(check-sat-assuming ((fp.eq x y) (< (f x) (f y))))
;> sat
(check-sat-assuming ((forall ((z Half)) (or (fp.isNaN z) (fp.leq z x)))))
;> sat
(eval x)
;> (_ +oo 5 11)
; Mistakes.
(assert (fp.isZero (fp.add x y)))
;> (error "line 67 column 21: in 'fp.add': expected 3 arguments, found 2")
(assert (fp.lt x (_ +zero 8 24)))
;> (error "line 69 column 10: in 'fp.lt': argument 2 has the wrong sort: expected [_ FloatingPoint 5 11], found [_ FloatingPoint 8 24]")
(declare-const huge (_ FloatingPoint 61 24))
;> (error "line 71 column 24: in 'FloatingPoint': a floating-point format needs 2 to 60 bits of exponent and 2 to 4096 of significand, not 61 and 24")
