(declare-datatype List ((nil) (cons (head Int) (tail List))))
(define-fun-rec sum ((l List)) Int (match l ((nil 0) ((cons h t) (+ h (sum t))))))
(define-fun-rec length ((l List)) Int (ite (= l nil) 0 (+ 1 (length (tail l)))))
(declare-const l List)
(check-sat-assuming ((= (length l) 3) (= (sum l) 10)))
;> sat
(get-value ((length l) (sum (cons 1 (cons 2 l)))))
;> (((length l) 3) ((sum (cons 1 (cons 2 l))) 13))
(define-funs-rec ((even ((n Int)) Bool) (odd ((n Int)) Bool))
  ((or (<= n 0) (odd (- n 1))) (and (> n 0) (even (- n 1)))))
(check-sat-assuming ((even 7)))
;> unsat
(define-fun-rec ackermann ((m Int) (n Int)) Int
  (ite (<= m 0) (+ n 1) (ite (<= n 0) (ackermann (- m 1) 1) (ackermann (- m 1) (ackermann m (- n 1))))))
(check-sat-assuming ((odd 7) (= (ackermann 1 1) 3)))
;> sat
; This has no solution, though nothing calls it.
(push)
(define-fun-rec up ((n Int)) Int (+ (abs (up (+ n 1))) 1))
(check-sat)
;> unknown
(check-sat-assuming ((= (up 0) 0)))
;> unsat
(pop)
; This calls itself by way of an array.
(push)
(declare-const table (Array Int Int))
(define-fun-rec round ((n Int)) Int (ite (<= n 0) 0 (+ 1 (abs (select table (+ n 1))))))
(assert (= table (lambda ((i Int)) (round i))))
(check-sat)
;> unknown
(pop)
; The tail of nil may be nil, so this need not end.
(define-fun-rec skip ((l List)) Int (+ 1 (skip (tail l))))
(check-sat)
;> unknown
