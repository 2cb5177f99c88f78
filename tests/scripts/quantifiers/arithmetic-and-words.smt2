(declare-const r Real)
(declare-const n Int)
(check-sat-assuming ((forall ((x Real)) (exists ((y Real)) (and (< x y) (forall ((z Real)) (=> (< y z) (< (+ x r) z))))))))
;> sat
(check-sat-assuming ((> r 0) (forall ((x Real)) (or (<= x 0) (<= r x)))))
;> unsat
; The largest sum that fives and sevens cannot make.
(define-fun payable ((k Int)) Bool (exists ((a Int) (b Int)) (and (>= a 0) (>= b 0) (= k (+ (* 5 a) (* 7 b))))))
(check-sat-assuming ((not (payable n)) (forall ((k Int)) (=> (> k n) (payable k)))))
;> sat
(get-value (n))
;> ((n 23))
(check-sat-assuming ((forall ((k Int)) (or (< k r) (>= k (+ r 1))))))
;> unsat
(declare-const s (_ BitVec 64))
(declare-const t (_ BitVec 64))
(check-sat-assuming ((forall ((x (_ BitVec 64))) (bvult (bvxor (bvadd x s) t) (bvor s t)))))
;> unsat
(check-sat-assuming ((forall ((x (_ BitVec 64))) (distinct (bvand x s) t))))
;> sat
