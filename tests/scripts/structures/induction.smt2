(declare-datatype List ((nil) (cons (head Int) (tail List))))
(define-fun-rec length ((a List)) Int (match a ((nil 0) ((cons h t) (+ 1 (length t))))))
(define-fun-rec join ((a List) (b List)) List (match a ((nil b) ((cons h t) (cons h (join t b))))))
(define-fun-rec flip ((a List)) List (match a ((nil nil) ((cons h t) (join (flip t) (cons h nil))))))
(define-fun-rec has ((n Int) (a List)) Bool (match a ((nil false) ((cons h t) (or (= h n) (has n t))))))
(define-fun-rec without ((n Int) (a List)) List
  (match a ((nil nil) ((cons h t) (ite (= h n) (without n t) (cons h (without n t)))))))
(define-fun-rec insert ((n Int) (a List)) List
  (match a ((nil (cons n nil)) ((cons h t) (ite (<= n h) (cons n a) (cons h (insert n t)))))))
(define-fun-rec take ((n Int) (a List)) List
  (ite (or (<= n 0) (= a nil)) nil (cons (head a) (take (- n 1) (tail a)))))
(define-fun-rec drop ((n Int) (a List)) List (ite (or (<= n 0) (= a nil)) a (drop (- n 1) (tail a))))
(declare-const a List)
(declare-const b List)
(declare-const m Int)
(declare-const n Int)
(check-sat-assuming ((distinct (length (flip a)) (length a))))
;> unsat
(check-sat-assuming ((distinct (flip (join a b)) (join (flip b) (flip a)))))
;> unsat
(check-sat-assuming ((distinct (has n (join a b)) (or (has n a) (has n b)))))
;> unsat
(check-sat-assuming ((has n (without n a))))
;> unsat
(check-sat-assuming ((distinct m n) (distinct (has m (without n a)) (has m a))))
;> unsat
(check-sat-assuming ((distinct (length (insert n a)) (+ 1 (length a)))))
;> unsat
(check-sat-assuming ((distinct (join (take n a) (drop n a)) a)))
;> unsat
(check-sat-assuming ((distinct (join a b) (join b a))))
;> sat
