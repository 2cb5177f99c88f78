; Lemma 6.16.1 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec test ((i Int) (q Buffer)) Bool
  (match q ((empty false) ((inb d j r) (or (= i j) (test i r))))))
(define-fun-rec next-empty ((i Int) (q Buffer)) Int
  (ite (test i q) (next-empty (+ i 1) q) i))
(define-fun-rec next-empty-mod ((i Int) (q Buffer) (n Int)) Int
  (ite (< (next-empty (mod i n) q) n) (next-empty (mod i n) q)
       (ite (< (next-empty 0 q) n) (next-empty 0 q) n)))
; Lemma 6.15.1
(assert (forall ((i Int) (j Int) (q Buffer))
  (=> (and (<= i j) (< j (next-empty i q))) (test j q))))
; Lemma 6.15.2
(assert (forall ((i Int) (q Buffer))
  (>= (next-empty i q) i)))
; The lemma itself
(assert (not (forall ((i Int) (n Int) (q Buffer))
  (=> (> n 0)
      (= (next-empty-mod i q n)
         (ite (test (mod i n) q) (next-empty-mod (mod (+ i 1) n) q n) (mod i n)))))))
(check-sat)
