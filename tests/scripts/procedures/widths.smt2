(declare-const n Int)
(define-fun wider () Int (+ n 2))
(declare-const x (_ BitVec n))
(declare-const y (_ BitVec n))
(declare-const z (_ BitVec wider))
; Widths are positive.
(check-sat-assuming ((< n 1) (= x y)))
;> unsat
(check-sat-assuming ((distinct (bvnot (bvand x y)) (bvor (bvnot x) (bvnot y)))))
;> unsat
(check-sat-assuming ((= z (concat #b1 x #b0)) (distinct x (pextract n 1 z))))
;> unsat
; Only at one width are there no three values.
(check-sat-assuming ((distinct x y (bvnot x)) (< n 2)))
;> unsat
(check-sat-assuming ((= x (int_to_pbv n 9)) (= x (_ bv1 n)) (> n 2)))
;> sat
(get-value (n x))
;> ((n 3) (x #b001))
; True at every width, but the procedure does not know arithmetic.
(check-sat-assuming ((distinct (bvsub (bvadd x y) y) x)))
;> unknown
(get-info :reason-unknown)
;> (:reason-unknown (incomplete symbolic-widths))
(check-sat-assuming ((distinct (bvsub (bvadd x y) y) x) (< n 80)))
;> unsat
(assert (= x z))
;> (error "line 27 column 10: in '=': argument 2 has the wrong sort: expected [_ BitVec n], found [_ BitVec [+ 2 n]]")
(declare-const p Bool)
(declare-const w (_ BitVec p))
;> (error "line 30 column 28: a width or a position must be linear in declared Int constants")
(declare-const w (_ BitVec (* n n)))
;> (error "line 32 column 28: a width or a position must be linear in declared Int constants")
(simplify (bvand x x))
;> (bvand x x)
(check-sat-assuming ((= (bvnot x) y) (= x y)))
;> unsat
