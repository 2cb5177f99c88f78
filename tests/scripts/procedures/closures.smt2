; Once `k` is known, nothing is left of the axiom that the closure includes `step`.
(push)
(declare-const k Int)
(define-fun step ((x Int) (y Int)) Bool (and (<= 0 x) (< x k) (= y (+ x 1))))
(assert (= k 0))
(assert ((_ transitive-closure step) 0 5))
(check-sat)
;> unknown
; Another relation inside the closure does not take its place.
(declare-fun other (Int Int) Bool)
(assert (forall ((x Int) (y Int)) (=> (other x y) ((_ transitive-closure step) x y))))
(check-sat)
;> unknown
(pop)
; A graph without cycles.
(push)
(declare-fun edge (Int Int) Bool)
(assert (forall ((x Int)) (not ((_ transitive-closure edge) x x))))
(assert (and (edge 1 2) ((_ transitive-closure edge) 2 3) (not (edge 2 3))))
(check-sat)
;> sat
(check-sat-assuming ((edge 3 1)))
;> unsat
(pop)
; A sort so small that the closure is spelled out.
(declare-fun link ((_ BitVec 4) (_ BitVec 4)) Bool)
(define-fun path ((x (_ BitVec 4)) (y (_ BitVec 4))) Bool ((_ transitive-closure link) x y))
(check-sat-assuming ((path #x1 #x2) (path #x2 #x3) (not (path #x1 #x3))))
;> unsat
(check-sat-assuming ((path #x1 #x2) (not (link #x1 #x2))))
;> sat
