; Lemma 6.20.4 of Badban's thesis (2006), on the sliding window protocol.
(set-logic ALL)
(set-info :status unsat)
(declare-sort Datum 0)
(declare-datatype Buffer ((empty) (inb (datum Datum) (cell Int) (rest Buffer))))
(define-fun-rec remove ((i Int) (q Buffer)) Buffer
  (match q ((empty empty) ((inb d j r) (ite (= i j) (remove i r) (inb d j (remove i r)))))))
(define-fun-rec add ((d Datum) (i Int) (q Buffer)) Buffer
  (match q ((empty (inb d i empty))
            ((inb e j r) (ite (> i j) (inb e j (add d i r)) (inb d i (remove i q)))))))
(define-fun-rec wrap-sorted ((q Buffer) (n Int)) Buffer
  (match q ((empty empty) ((inb d i r) (add d (mod i n) (wrap-sorted r n))))))
(define-fun-rec smaller ((i Int) (q Buffer)) Bool
  (match q ((empty true) ((inb d j r) (and (< i j) (smaller i r))))))
(define-fun-rec sorted ((q Buffer)) Bool
  (match q ((empty true) ((inb d j r) (and (smaller j r) (sorted r))))))
; Lemma 6.18.8
(assert (forall ((i Int) (j Int) (q Buffer) (d Datum))
  (=> (< i j) (= (remove i (add d j q)) (add d j (remove i q))))))
; Lemma 6.19.7
(assert (forall ((i Int) (j Int) (q Buffer) (d Datum))
  (=> (and (sorted q) (< j i)) (= (remove i (add d j q)) (add d j (remove i q))))))
; Lemma 6.20.1
(assert (forall ((n Int) (q Buffer))
  (=> (> n 0) (sorted (wrap-sorted q n)))))
; The lemma itself
(assert (not (forall ((i Int) (j Int) (n Int) (q Buffer) (d Datum))
  (=> (and (> n 0) (distinct j i))
      (= (remove i (add d j (wrap-sorted q n))) (add d j (remove i (wrap-sorted q n))))))))
(check-sat)
