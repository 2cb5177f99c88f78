; flags: --audit --print-choices
; Unspecified results are functions of the arguments, and the model records them.
(define-sort Tiny () (_ FloatingPoint 3 3))
(define-const plus Tiny (_ +zero 3 3))
(define-const minus Tiny (_ -zero 3 3))
(define-const nan Tiny (_ NaN 3 3))
(push 1)
(declare-const x Tiny)
(declare-const y Tiny)
(check-sat-assuming ((distinct (fp.min plus minus) (fp.min minus plus))))
;> sat
(check-sat-assuming ((not (fp.isZero (fp.max plus minus)))))
;> unsat
(check-sat-assuming ((fp.isZero x) (fp.isNegative x) (distinct (fp.min x plus) (fp.min minus plus))))
;> unsat
(check-sat-assuming ((distinct ((_ fp.to_ubv 2) RNE nan) ((_ fp.to_ubv 2) RTZ nan))))
;> sat
(assert (and (fp.isNaN x) (fp.isNaN y)))
(check-sat-assuming ((distinct ((_ fp.to_sbv 2) RNE x) ((_ fp.to_sbv 2) RNE y))))
;> unsat
(check-sat-assuming ((distinct (fp.to_ieee_bv x) (fp.to_ieee_bv y))))
;> unsat
(check-sat-assuming ((= (fp.to_ieee_bv x) #b111101)))
;> sat
(check-sat-assuming ((= (fp.to_ieee_bv x) #b011100)))
;> unsat
; A quantifier sees the same choices.
(check-sat-assuming ((forall ((z Tiny)) (< (fp.to_real z) 20.0)) (> (fp.to_real x) 19.0)))
;> sat
(check-sat-assuming ((forall ((z Tiny)) (=> (fp.isNaN z) (< (fp.to_real z) 0.0))) (> (fp.to_real x) 0.0)))
;> unsat
(pop 1)
(assert (= (fp.to_real nan) 7.0))
(check-sat)
;> sat
(get-model)
;> (
;>   (refine-fun fp.to_real ((x!0 (_ FloatingPoint 3 3))) Real (ite (not (or (fp.isNaN x!0) (fp.isInfinite x!0))) (fp.to_real x!0) (ite (= x!0 (_ NaN 3 3)) 7.0 0.0)))
;> )
; Most values of this format are too long to write out as reals.
(declare-const huge (_ FloatingPoint 60 3))
(check-sat-assuming ((fp.isNormal huge) (> (fp.to_real huge) 5.0)))
;> sat
(check-sat-assuming ((fp.isSubnormal huge) (> (fp.to_real huge) 0.0)))
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete floating-point))
