; flags: --audit
; These need far more unfoldings than there are generations.
(declare-datatype List ((nil) (cons (head Int) (tail List))))
(define-fun-rec copies ((n Int) (item Int)) List (ite (<= n 0) nil (cons item (copies (- n 1) item))))
(define-fun-rec total ((l List)) Int (match l ((nil 0) ((cons h t) (+ h (total t))))))
(define-fun-rec has ((l List) (item Int)) Bool
  (and ((_ is cons) l) (or (= (head l) item) (has (tail l) item))))
(declare-const x Int)
(declare-const y Int)
(check-sat-assuming ((distinct (total (copies 700 x)) (* 700 x))))
;> unsat
(check-sat-assuming ((= (total (copies 700 x)) 2100)))
;> sat
(eval x)
;> 3
(check-sat-assuming ((has (copies 300 x) y) (< x y)))
;> unsat
