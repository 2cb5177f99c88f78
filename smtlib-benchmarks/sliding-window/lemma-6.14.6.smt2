; Lemma 6.14.6 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(declare-fun missing (Int) Datum)
(define-fun-rec retrieve ((i Int) (q Buffer)) Datum
  (match q ((empty (missing i)) ((inb d j r) (ite (= i j) d (retrieve i r))))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec release ((i Int) (j Int) (q Buffer)) Buffer
  (ite (>= i j) q (release (+ i 1) j (remove i q))))
(assert (not (forall ((i Int) (j Int) (k Int) (q Buffer))
  (=> (not (and (<= j i) (< i k))) (= (retrieve i (release j k q)) (retrieve i q))))))
(check-sat)
