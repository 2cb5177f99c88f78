; flags: --rlimit=100000000
(declare-datatype N ((z) (s (p N))))
(declare-datatype L ((nil) (cons (head N) (tail L))))
(declare-fun plus (N N) N)
(assert (forall ((y N)) (= (plus z y) y)))
(assert (forall ((x N) (y N)) (= (plus (s x) y) (s (plus x y)))))
(declare-const x N)
(declare-const y N)
; Nested induction, over a function that equations define
(check-sat-assuming ((distinct (plus x y) (plus y x))))
;> unsat
; A variable must be generalised apart.
(check-sat-assuming ((distinct (plus x (plus x x)) (plus (plus x x) x))))
;> unsat
; A false conjecture
(check-sat-assuming ((distinct (plus x x) x) (= y z) ((_ is z) (p x))))
;> sat
(get-value (x (plus x (plus x x))))
;> ((x (s z)) ((plus x (plus x x)) (s (s (s z)))))
(push)
; A conditional lemma: inserting keeps the order.
(define-fun-rec le ((a N) (b N)) Bool (or (= a z) (and (distinct b z) (le (p a) (p b)))))
(define-fun-rec put ((a N) (l L)) L
  (ite (or (= l nil) (le a (head l))) (cons a l) (cons (head l) (put a (tail l)))))
(define-fun-rec arrange ((l L)) L (ite (= l nil) nil (put (head l) (arrange (tail l)))))
(define-fun-rec rising ((l L)) Bool
  (or (= l nil) (= (tail l) nil) (and (le (head l) (head (tail l))) (rising (tail l)))))
(assert (not (forall ((l L)) (rising (arrange l)))))
(check-sat)
;> unsat
(pop)
(push)
; Mutual induction
(declare-datatypes ((Rose 0) (Bush 0))
  (((rose (label Int) (twigs Bush))) ((bare) (twig (first Rose) (more Bush)))))
(define-funs-rec ((total ((r Rose)) Int) (totals ((b Bush)) Int))
  ((+ (label r) (totals (twigs r))) (ite (= b bare) 0 (+ (total (first b)) (totals (more b))))))
(define-funs-rec ((negate ((r Rose)) Rose) (negates ((b Bush)) Bush))
  ((rose (- (label r)) (negates (twigs r)))
   (ite (= b bare) bare (twig (negate (first b)) (negates (more b))))))
(assert (not (forall ((r Rose)) (= (total (negate r)) (- (total r))))))
(check-sat)
;> unsat
(pop)
(push)
; An accumulator, whose lemma only exploration finds
(define-fun-rec join ((a L) (b L)) L (match a ((nil b) ((cons h t) (cons h (join t b))))))
(define-fun-rec pour ((a L) (b L)) L (match a ((nil b) ((cons h t) (pour t (cons h b))))))
(assert (not (forall ((l L)) (= (pour (pour l nil) nil) l))))
(check-sat)
;> unsat
(pop)
(reset)
; A function that terminates only above zero
(define-fun-rec sink ((n Int)) Int (ite (= n 0) 0 (sink (- n 1))))
(declare-const k Int)
(check-sat-assuming ((>= k 0) (distinct (sink k) 0)))
;> unsat
(reset)
; The model of a recurrence is its definition.
(declare-fun steps (Int) Int)
(assert (= (steps 0) 1))
(assert (forall ((n Int)) (=> (> n 0) (= (steps n) (+ n (steps (- n 1)))))))
(assert (= (steps 3) 7))
(check-sat)
;> sat
(get-value ((steps 100)))
;> (((steps 100) 5051))
(get-model)
;> (
;>   (define-fun-rec steps ((x!0 Int)) Int (ite (not (<= x!0 0)) (+ x!0 (steps (+ (- 1) x!0))) (ite (= x!0 0) 1 0)))
;> )
